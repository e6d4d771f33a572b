# A tag such as v0.2.0 builds an archive for each system, and publishes them as a release.
# Run by hand, it only builds them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Each binary holds plain TeX, and all take it from this one tree.
  plain-tex:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: |
          sh scripts/install-tex.sh tree
          mkdir plain-tex
          cd /usr/share/texlive/texmf-dist
          cp -RL --parents tex/plain/base tex/generic/hyphen fonts/tfm/public/{cm,knuth-lib} "$GITHUB_WORKSPACE/plain-tex"
      - uses: actions/upload-artifact@v4
        with: { name: plain-tex, path: plain-tex }

  archive:
    needs: plain-tex
    strategy:
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { name: plain-tex, path: plain-tex }
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - run: sh scripts/dist.sh
        env:
          RTEX_TREE: plain-tex
          RUSTUP_TOOLCHAIN: stable
      - uses: actions/upload-artifact@v4
        with:
          name: archive-${{ matrix.system }}
          if-no-files-found: error
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip

  publish:
    if: github.event_name == 'push'
    needs: archive
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { pattern: archive-*, merge-multiple: true }
      - name: Check that the tag is the crate's version
        run: ls "rtex-${GITHUB_REF_NAME#v}"-*
      - run: |
          sha256sum rtex-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes rtex-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}

name: rtex
description: Installs rtex, keeps its packages and formats between runs, and builds a document.

inputs:
  document:
    description: The main file. Without one, rtex is only set up for later steps.
    default: ""
  arguments:
    description: Flags for rtex, parted by spaces or line breaks.
    default: --pdf
  mirror:
    description: Where packages come from, as for `--mirror`. Without one, rtex needs an installed or vendored tree.
    default: ""
  working-directory:
    description: The folder in which rtex runs.
    default: .

runs:
  using: composite
  steps:
    - name: Choose the folders
      id: setup
      shell: bash
      env:
        MIRROR: ${{ inputs.mirror }}
      run: |
        cd "$GITHUB_ACTION_PATH"
        {
          echo "source=$(find Cargo.toml Cargo.lock build.rs src -type f | sort | git hash-object --stdin-paths | git hash-object --stdin)"
          echo "mirror=$(echo "$MIRROR" | git hash-object --stdin)"
        } >> "$GITHUB_OUTPUT"

        echo "$RUNNER_TEMP/rtex/bin" >> "$GITHUB_PATH"
        echo "RTEX_CACHE_DIR=$RUNNER_TEMP/rtex-cache" >> "$GITHUB_ENV"
        if [ -n "$MIRROR" ]; then echo "RTEX_MIRROR=$MIRROR" >> "$GITHUB_ENV"; fi

    - name: Restore rtex
      id: binary
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/rtex
        key: rtex-binary-${{ runner.os }}-${{ runner.arch }}-${{ steps.setup.outputs.source }}

    - name: Install rtex
      if: steps.binary.outputs.cache-hit != 'true'
      shell: bash
      env:
        GH_TOKEN: ${{ github.token }}
        REPOSITORY: ${{ github.action_repository }}
        TAG: ${{ github.action_ref }}
      run: bash "$GITHUB_ACTION_PATH/scripts/install-release.sh" "$REPOSITORY" "$TAG" "$RUNNER_TEMP/rtex"

    # At once, so that a document with errors does not cost the next run another installation.
    - name: Keep rtex
      if: steps.binary.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/rtex
        key: ${{ steps.binary.outputs.cache-primary-key }}

    # An entry never changes, and a commit may need new packages. So each commit saves its own, and starts from the latest.
    - name: Keep packages and formats
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/rtex-cache
        key: rtex-packages-${{ runner.os }}-${{ steps.setup.outputs.mirror }}-${{ github.job }}-${{ github.sha }}
        restore-keys: |
          rtex-packages-${{ runner.os }}-${{ steps.setup.outputs.mirror }}-${{ github.job }}-
          rtex-packages-${{ runner.os }}-${{ steps.setup.outputs.mirror }}-

    - name: Build the document
      if: inputs.document != ''
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ARGUMENTS: ${{ inputs.arguments }}
        DOCUMENT: ${{ inputs.document }}
      run: |
        set -f
        # shellcheck disable=SC2086 # one word for each flag
        rtex $ARGUMENTS -- "$DOCUMENT"

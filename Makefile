RTEX = target/release/rtex

.PHONY: demo test test-expectations fuzz bench profile install dist

# Typesets the showcase documents into target/demo.
demo:
	sh scripts/install-tex.sh demo
	cargo build --release
	$(RTEX) --output-directory target/demo fixtures/showcase.tex
	$(RTEX) --output-directory target/demo --pdf fixtures/showcase.tex
	$(RTEX) --output-directory target/demo --pdf fixtures/showcase-latex.tex
	$(RTEX) --output-directory target/demo fixtures/showcase-scripts.tex

test:
	sh scripts/install-tex.sh tests
	cargo test

# Runs the tests whose expected values come from real TeX on TeX Live's programs instead of rtex.
test-expectations:
	sh scripts/install-tex.sh tests
	RTEX_TEST_TEXLIVE=1 cargo test --test all classic

# Fuzzes each parser for SECONDS, guided by coverage. `make fuzz ONLY=bibtex` takes those with that word in their paths.
SECONDS = 600
fuzz:
	sh scripts/fuzz.sh $(SECONDS) $(ONLY)

# Times rtex beside TeX Live. `make bench ONLY=plain` runs the rows with that word in their names.
bench:
	sh scripts/install-tex.sh bench
	cargo build --release
	cargo test --bench compare -- $(RTEX) $(ONLY)

# Records anew which code is hot, for the release build.
profile:
	sh scripts/install-tex.sh bench
	sh scripts/make-profile.sh

install:
	sh scripts/install-tex.sh tree
	cargo install --path . --locked

# Packs a static binary, the manual page and completions into target/dist.
PROFILE = release
dist:
	sh scripts/install-tex.sh tree
	PROFILE=$(PROFILE) sh scripts/dist.sh

PREFIX ?= /usr/local
# Where the benchmark's files are built. Keep it outside the repository.
CORPUS ?= $(HOME)/.cache/lzc/corpus
# More options for benches/run.py.
BENCH ?=
# A part of the names of the large tests to run.
LARGE ?=

LZC := $(or $(CARGO_TARGET_DIR),target)/release/lzc
BIN := $(DESTDIR)$(PREFIX)/bin
SHARE := $(DESTDIR)$(PREFIX)/share
MANUAL := $(SHARE)/man/man1/lzc.1
BASH_COMPLETION := $(SHARE)/bash-completion/completions/lzc
ZSH_COMPLETION := $(SHARE)/zsh/site-functions/_lzc
FISH_COMPLETION := $(SHARE)/fish/vendor_completions.d/lzc.fish
MAGIC := $(SHARE)/lzc/lzc.magic
INSTALLED := $(addprefix $(BIN)/,lzc unlzc lzccat lzcgrep) $(MAGIC) $(MANUAL) $(BASH_COMPLETION) $(ZSH_COMPLETION) $(FISH_COMPLETION)

.PHONY: build test test-large check cross bench bench-quick bench-studies bench-build install uninstall clean

build:
	cargo build --release --locked

# `sudo make install` has no cargo on its path, so a binary that `make` has built is taken as it is.
$(LZC):
	$(MAKE) build

test:
	cargo test --workspace

# Inputs of up to 30 GB and the known answers on the corpus. Needs 20 GiB of memory, and 25 GiB under TMPDIR.
test-large:
	python3 benches/corpus.py $(CORPUS)
	python3 benches/corpus.py $(CORPUS) series
	LZC_CORPUS=$(CORPUS) cargo test --release --locked --test large -- --ignored --test-threads=1 --nocapture $(LARGE)

check:
	.ci/run

# Runs on aarch64 under qemu, and checks the code for other systems. The script says what it needs.
cross:
	.ci/cross

bench-build:
	cargo build --release --locked --bin lzc --example kkp3

bench: bench-build
	python3 benches/run.py --corpus $(CORPUS) $(BENCH)

bench-quick: bench-build
	python3 benches/run.py --corpus $(CORPUS) --quick $(BENCH)

bench-studies: bench-build
	python3 benches/run.py --corpus $(CORPUS) --studies $(BENCH)

install: $(if $(shell command -v cargo),build,$(LZC))
	mkdir -p $(dir $(INSTALLED))
	install -m 755 $(LZC) share/lzcgrep $(BIN)
	ln -sf lzc $(BIN)/unlzc
	ln -sf lzc $(BIN)/lzccat
	install -m 644 share/lzc.magic $(MAGIC)
	$(LZC) man > $(MANUAL)
	$(LZC) completions bash > $(BASH_COMPLETION)
	$(LZC) completions zsh > $(ZSH_COMPLETION)
	$(LZC) completions fish > $(FISH_COMPLETION)

uninstall:
	rm -f $(INSTALLED)

clean:
	cargo clean

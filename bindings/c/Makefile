# Builds the C library, and installs it with its header and its pkg-config file. For Linux.
#
#     make -C bindings/c && sudo make -C bindings/c install

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PROFILE ?= release
CARGO_TARGET_DIR ?= ../target

built = $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)/libluachunk_c
version = $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../Cargo.toml)

.PHONY: all install

all:
	cargo build --package luachunk-c --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"

# It does not build, so that it can be run as a user who has no Rust.
install:
	install -D -m 644 "$(built).a" "$(DESTDIR)$(LIBDIR)/libluachunk.a"
	install -m 755 "$(built).so" "$(DESTDIR)$(LIBDIR)/libluachunk.so.0"
	ln -sf libluachunk.so.0 "$(DESTDIR)$(LIBDIR)/libluachunk.so"
	install -D -m 644 include/luachunk.h "$(DESTDIR)$(PREFIX)/include/luachunk.h"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig"
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(version)|' luachunk.pc.in \
	    >"$(DESTDIR)$(LIBDIR)/pkgconfig/luachunk.pc"

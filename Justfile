# `just --list` shows the recipes. Whatever they build or download goes to $LUACHUNK_CACHE,
# which is target/reference unless you set it.

set positional-arguments

harness := "cargo run --quiet --profile quick --package bench-harness --"

_default:
    @just --list --unsorted

# Install the Debian packages that the other recipes need
setup:
    #!/bin/sh -eu
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update
    $sudo apt-get install --yes build-essential lua5.1 lua5.2 lua5.3 lua5.4 \
        gcc-powerpc-linux-gnu qemu-user libc6-dev-i386 hyperfine time \
        $(command -v npm >/dev/null || echo npm)

# Name the forms (dialect, stripping, machine) that the other recipes accept
forms:
    @{{ harness }} forms

# Build the reference compilers and loaders; other recipes build the ones they need
references *FORMS:
    {{ harness }} references "$@"

# Regenerate corpora/ from corpora/sources
corpora *FORMS:
    {{ harness }} corpora "$@"

# Say which opcodes corpora/ does not use, and why
coverage:
    @{{ harness }} coverage

# Download and compile the large corpus, and compile the generated one
large *FORMS:
    {{ harness }} compile large "$@"
    {{ harness }} compile generated "$@"

# Check luachunk against the references: [FORM...] [--check NAME] [--corpus NAME]
conformance *ARGS:
    @{{ harness }} conformance "$@"

# `just --list` shows the recipes. Whatever they build or download goes to $LUACHUNK_CACHE,
# which is target/reference unless you set it.

set positional-arguments

conformance := "cargo run --quiet --profile quick --package conformance --"
harness := "cargo run --quiet --profile quick --package bench-harness --"

_default:
    @just --list --unsorted

# Install the Debian packages that the other recipes need
setup:
    #!/bin/sh -eu
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update
    $sudo apt-get install --yes build-essential lua5.1 lua5.2 lua5.3 lua5.4 \
        gcc-powerpc-linux-gnu qemu-user libc6-dev-i386 "lib32gcc-$(gcc -dumpversion)-dev" time valgrind \
        $(command -v npm >/dev/null || echo npm)

# Name the forms (dialect, stripping, machine) that the other recipes accept
forms:
    @{{ conformance }} forms

# Build the reference compilers and loaders; other recipes build the ones they need
references *FORMS:
    {{ conformance }} references "$@"

# Regenerate corpora/ from corpora/sources
corpora *FORMS:
    {{ conformance }} corpora "$@"

# Say which opcodes corpora/ does not use, and why
coverage:
    @{{ conformance }} coverage

# Download and compile the large corpus, and compile the generated one
large *FORMS:
    {{ conformance }} compile large "$@"
    {{ conformance }} compile generated "$@"

# Check luachunk against the references: [FORM...] [--check NAME] [--corpus NAME]
conformance *ARGS:
    @{{ conformance }} check "$@"

# Damage chunks, and check that luachunk reads what the machines still run: [FORM...] [--help]
mutants *ARGS:
    @{{ conformance }} mutants "$@"

# Check `flows` against runs of generated programs: [--help]
flows *ARGS:
    @{{ conformance }} flows "$@"

# Make the statistics of opcode inference, or measure its accuracy: [--help]
opcodes *ARGS:
    @{{ conformance }} opcodes "$@"

# Time luachunk, the C loaders and the Rust peers: [FORM...] [--workload W] [--against FILE] [--help]
bench *ARGS:
    @{{ harness }} bench "$@"

# Print the last results of `bench`; --page FILE and --chart FILE write them into the docs
bench-report *ARGS:
    @{{ harness }} bench-report "$@"

# Time each batch command over 20,000 files against `cat`: [--command NAME]
bench-scan *ARGS:
    @{{ harness }} bench-scan "$@"

# Time `luachunk list` on a large chunk against `luac -l`
bench-list *ARGS:
    @{{ harness }} bench-list "$@"

# Time `luachunk carve` on large images against `cat`
bench-carve *ARGS:
    @{{ harness }} bench-carve "$@"

# Time batches from Python against the command and a pure-Python reader; run bench-scan first
bench-python *ARGS:
    bindings/python/bench "$@"

# Time the YARA-X module on files that are not Lua
bench-yara:
    cargo run --release --manifest-path bindings/yara-x/Cargo.toml --target-dir target/bindings --example cost

# Check that every command is linear on awkward chunks: [FORM...] [--shape S] [--command C] [--all]
scaling *ARGS:
    @{{ harness }} scaling "$@"

# Run the criterion benchmarks: [FILTER] [--save-baseline NAME] [--baseline NAME]
criterion *ARGS:
    cargo bench --package bench-harness --bench workloads -- "$@"

# Count the instructions and mispredicted branches of one pass, into target/callgrind.out
profile FORM WORKLOAD="parse":
    @{{ conformance }} compile large "$1"
    cargo build --release --package bench-timed
    find "${LUACHUNK_CACHE:-target/reference}/large/$1" -type f | sort | \
        valgrind --tool=callgrind --branch-sim=yes --toggle-collect='*timed_pass*' \
        --callgrind-out-file=target/callgrind.out \
        "${CARGO_TARGET_DIR:-target}/release/bench-timed" time --workload="$2" --passes=1 -

# Fuzz each target in fuzz/fuzz_targets for SECONDS, or those named
fuzz SECONDS="600" *TARGETS="lua5x luajit luau carve opcode_map opcodes wrappers flows flow_rules":
    shift; for target in $*; do fuzz/run "$target" {{ SECONDS }} || exit; done

# Check that the libraries break no program that was written against COMMIT
semver COMMIT:
    .ci/semver "$1"

# Build, lint and test the bindings: python, c and yara-x, or those named
bindings *PARTS:
    .ci/bindings "$@"

# Package the published crates, and install and use them outside the checkout
package:
    .ci/package

# Build the command, or the wheel, guided by a profile of its batches over FOLDER: command|wheel FOLDER
pgo WHAT FOLDER:
    benches/pgo "$@"

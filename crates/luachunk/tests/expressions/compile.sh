#!/bin/sh -eu
# Compiles the sources with the drivers that `just references` builds.
cd "$(dirname "$0")"
bin=${LUACHUNK_CACHE:-../../../../target/reference}/bin
for driver in lua51 lua52 lua53 lua54 lua55 luajit; do
    "$bin/$driver" compile source.lua "$driver.luac"
    "$bin/$driver" compile -s source.lua "$driver-stripped.luac"
done
"$bin/luau-745" compile -g2 source.lua luau.luac
"$bin/luau-745" compile -g0 source.lua luau-stripped.luac
for version in 53 54; do "$bin/lua$version" compile -s computed.lua "computed-$version.luac"; done

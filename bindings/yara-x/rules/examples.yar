import "lua"

rule downloads_and_runs {
  meta:
    description = "Uses sockets, and runs a download tool through the shell"
  condition:
    lua.calls("os.execute", /wget|curl/) and lua.requires("socket")
}

rule loads_decoded_code {
  meta:
    description = "Loads as code what a decoder returns"
  condition:
    for any call in lua.call_details : (
      call.name matches /^load(string)?$/ and
      call.expressions[0] matches /(decode|decrypt|inflate)\w*\(/i
    )
}

rule calls_windows_through_ffi {
  meta:
    description = "Declares, through LuaJIT's FFI, what it takes to run code in memory"
  condition:
    lua.requires("ffi") and lua.calls(/\.cdef$/, /VirtualAlloc|CreateRemoteThread/)
}

rule protected_and_runs_commands {
  meta:
    description = "Was changed after it was compiled, and runs a command"
  condition:
    lua.number_of_anomalies > 0 and lua.calls(/^(os\.execute|io\.popen)$/)
}

rule unreadable_lua {
  meta:
    description = "Is compiled Lua whose code no other rule can see"
  condition:
    lua.status != "ok" or lua.variant == "unknown-opcodes"
}

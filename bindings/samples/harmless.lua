-- It comes close to each example rule, and matches none.
local socket = require("socket")
local ffi = require("ffi")

function explain(curl)
  print("install wget or curl", "VirtualAlloc")
  os.execute("echo " .. curl)
end

function configure(text)
  ffi.cdef("int getpid(void);")
  return loadstring(text), json.decode(text), socket
end

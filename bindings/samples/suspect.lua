-- It only defines functions. Each does what an example rule looks for.
local socket = require("socket")
local ffi = require("ffi")

function update(host)
  os.execute("cd /tmp && wget http://" .. host .. "/update")
end

function quietly(port)
  pcall(io.popen, ("nc -l -p %d"):format(port))
end

function hidden()
  _G["o" .. "s"][("evomer"):reverse()](string.char(47, 116, 109, 112))
end

function unpack_stage(text)
  return loadstring(base64.decode(text))
end

function declare()
  ffi.cdef("void *VirtualAlloc(void *, size_t, int, int);")
end

function timeout()
  return socket.timeout(1234567, 0.25)
end

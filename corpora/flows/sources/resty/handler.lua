local shell = require("resty.shell")
local ngx = ngx
local M = {}

function M.variables()
  os.execute("ping " .. ngx.var.arg_host) -- FLOW
  os.execute("ping " .. ngx.var.remote_addr) -- SAFE
end

function M.arguments()
  local arguments = ngx.req.get_uri_args() -- FLOW shell
  shell.run("ping " .. arguments.host)
end

function M.body()
  local body = require("cjson").decode(ngx.req.get_body_data()) -- FLOW shell
  require("ngx.pipe").spawn({ "sh", "-c", body.command })
end

function M.hashed()
  io.open("/cache/" .. ngx.md5(ngx.var.request_uri)) -- SAFE
end

return M

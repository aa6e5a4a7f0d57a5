-- A script, which runs from top to bottom.
require("cgi.common")
local tools = require("vendor.tools")

shell(os.getenv("QUERY_STRING")) -- FLOW
shell(os.getenv("HOME")) -- SAFE
tools.run(io.read("*a")) -- FLOW
vendor.tools.run(os.getenv("HTTP_HOST")) -- FLOW
os.execute("a" .. vendor.tools.quiet(os.getenv("HTTP_ACCEPT"))) -- SAFE
tools.setting(os.getenv("HTTP_COOKIE")) -- SAFE

local form = { late = "ls" }
os.execute(form.late)
form.late = os.getenv("PATH_INFO") -- SAFE

local agent = os.getenv("HTTP_USER_AGENT") -- FLOW
function log() os.execute("logger " .. agent) end
report(os.getenv("HTTP_REFERER")) -- SAFE

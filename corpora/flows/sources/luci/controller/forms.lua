-- What LuCI calls, and its classes.
module("luci.controller.forms", package.seeall)
local util = require("luci.util")
local get = luci.http.formvalue

function index()
  entry({ "up" }, call("up")).leaf = true -- FLOW shell
  entry({ "fixed" }, call("fixed", "ifup")).leaf = true -- SAFE
end
function up(interface) os.execute("ifup " .. interface) end
function fixed(command) os.execute(command) end

local form = Map("network"):section(NamedSection, "wan")
local mtu, name = form:option(Value, "mtu"), form:option(Value, "name")
mtu.write = function(self, section, value) os.execute("mtu " .. value) end -- FLOW shell
name.write = function(self, section, value) os.execute("ifup " .. section) end -- SAFE

local Task = util.class()
function Task:__init__(command) self.command = command end
function Task:start() os.execute(self.command) end
local Urgent = util.class(Task)
local Note = util.class()
function Note:__init__(command) self.command = command end
function Note:start() print(self.command) end

function classes()
  Urgent(get("inherited")):start() -- FLOW
  Note(get("other class")):start() -- SAFE
  Task(get("never started")) -- SAFE
end

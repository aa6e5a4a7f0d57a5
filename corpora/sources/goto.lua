-- goto and _ENV, from Lua 5.2 on.
local print, n = print, 0
::again::
do
  local captured = n
  n = (function() return captured + 1 end)()
  if n < 3 then goto again end
end
do
  local _ENV = { n = n }
  doubled = n * 2
  print(doubled)
end

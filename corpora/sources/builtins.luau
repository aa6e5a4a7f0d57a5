--!optimize 2
-- Fast calls, vectors, imports and inlining.
local function twice(n) return n * 2 end
local function use(a, b, ...)
  print(math.abs(a), math.max(a, b), bit32.band(b, 6), math.clamp(a, b, b), math.min(...))
  print(pcall(twice, a))
  for _, v in { a } do
    if v > 0 then continue end
    b += twice(v)
  end
  return if b then b else a
end
local function outer(t)
  local size = t.measure(t)
  return size
end
local exported = { use = use, outer = outer, measure = function() return 3 end, kind = "demo" }
print(exported.use(-1, 7, 4, 5), exported.outer(exported), Vector3.new(1, 0.1, -3))
if exported.missing then print(game.Workspace.Name) end

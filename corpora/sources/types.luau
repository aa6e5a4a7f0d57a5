--!native
-- Type information for parameters, upvalues and locals; floor division.
local scale: number = tonumber("2")
local function typed(n: number, s: string?, t: { number }, f: () -> (), w: Widget, g: Gadget?, b: boolean)
  local half: number = n // scale
  local label: string = `{half}:{n // 3}`
  return label
end
print(typed(9))

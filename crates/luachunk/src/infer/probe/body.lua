function(a, b) return @, a + b, a - b, a * b, a / b, a ^ b, -a, not a, a .. b end
function(a, b) return @, a % b, #a end --[lua51 jit luau]
function(a, b) return @, a // b end --[lua53 luau5]
function(a, b) return @, a & b, a | b, a ~ b, a << b, a >> b, ~a end --[lua53]
function(a) return @, a + 3, a + 1000, a - 1000, a * 3, a / 4, a ^ 5 end
function(a) return @, a % 10, 11 % a end --[lua51 jit luau]
function(a) return @, a // 12 end --[lua53 luau5]
function(a) return @, a & 13, a | 14, a ~ 15, a >> 16, 17 << a end --[lua53]
function(a) return @, 6 + a, 7 - a, 8 * a, 9 / a end
function(a, b) if a == b and a < b and a <= b then return @ end end
function(a, b) if a ~= b and not (a < b) and not (a <= b) then return @ end end
function(a) if a < 11 or a <= 12 or a > 13 or a >= 14 then return @ end end
function(a) if a == nil and a == true and a == "s" and a == 8 and a == 9000 then return @ end end
function(a) if a ~= false and a ~= "t" and a ~= 10 then return @ end end
function(a, b) return @, a > b end
function(a, b) if a and not b then return @ end end
function(a, b) if a then b = a else a = b end return @, a, b end
function(a, b) return @, a and b, a or b end
function(a) return @, a and 21, a or "none" end
function(a) return @, a, true, false, nil end
function() local a, b, c return @, a, b, c end
function() return @, 31, 32.0, 2.5, 100000 end
function(t, k) t[k] = t.name t.field = t[k] return @ end
function(t) t[2] = t[1] return @ end
function() probed = probed return @ end
function() return @, print end
function(a) return @, {}, { a, a } end
function(f) return @, { f() } end
function() return @, { key = 41 } end
function(t, k) t:method(k) return @ end
function(f) f(@) end
function(f) return f(@) end
function(f, ...) f(@, ...) end --[lua51 jit luau]
function(f, ...) return f(@, ...) end --[lua51 jit luau]
function(...) return @, ... end --[lua51 jit luau]
function(t, a, b) for i = a, b, a do t[i] = @ end end
function(t, a, b) for k in a, b, a do t[k] = @ end end
function(t) for k in pairs(t) do t[k] = @ end end
function(t) for k in ipairs(t) do t[k] = @ end end
function(t) while t.more do t.name = @ end end
function(t) do local a = t.name t[@] = function(b) t[@] = a a = b end end t[t] = t end
function(a) return @, function() a = @ a = 1.5 a = nil end end
function() return @, function() return @ end end
function(t) local a <close> = t[@] end --[lua54]
function(k, ...rest) return @, rest[k] end --[lua55]
function() global declared = @ end --[lua55]
function(a) return @, (math.abs(a)) end --[luau]
function(a, b) return @, (math.max(a, b)), (bit32.band(b, 6)) end --[luau]
function(a, b) return @, (math.clamp(a, b, b)) end --[luau]
function(...) return @, (math.min(...)) end --[luau]
function(f, a) return @, (pcall(f, a)) end --[luau]
function() return @, 1LL end --[jit]

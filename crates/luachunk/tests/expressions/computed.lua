-- No constant spells the global, or `_G`.
local function leave() _ENV[("so"):reverse()].exit() end
return leave

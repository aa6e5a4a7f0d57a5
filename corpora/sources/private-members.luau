-- Private members, and construction from a table shape.
class Counter
  public step: number
  private _count: number
  function __init(self, step)
    self.step = step
    self._count = 0
  end
  private function _next(self) return self._count + self.step end
  function bump(self)
    self._count = self:_next()
    return self._count
  end
end
class Pair
  public left: number
  public right: number
end
local function make(n)
  local pair = Pair { left = n, right = 2 }
  return pair
end
print(Counter(5):bump(), make(1).right)

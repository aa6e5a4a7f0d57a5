-- A class with public members.
class Point
  public x: number
  public y: number
  function sum(self) return self.x + self.y end
end
print(type(Point))

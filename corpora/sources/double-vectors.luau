--!optimize 2
-- Compiled with vectors of doubles.
print(Vector3.new(0.1, 1e100, -3))

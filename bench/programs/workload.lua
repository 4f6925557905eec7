-- Exercises the interpreter, tables, strings, the collector, coroutines and the compiler.
local size = ...

local seed = 42
local function below(bound)
  seed = seed * 6364136223846793005 + 1442695040888963407
  return (seed >> 33) % bound
end

local function calls()
  local function paths(x, y)
    if x == 0 or y == 0 then return 1 end
    return paths(x - 1, y) + paths(x, y - 1)
  end
  local function compose(f, g) return function(...) return f(g(...)) end end
  local step = compose(function(a, b) return a ~ b end, function(n) return n * 3, n // 7 end)
  local sum = paths(9, 8)
  for i = 1, 10000 do sum = sum + step(i) end
  return sum
end

local function numerics()
  local escaped = 0
  for row = -20, 20 do
    for column = -40, 20 do
      local x, y, steps = 0.0, 0.0, 0
      while steps < 40 and x * x + y * y < 4 do
        x, y, steps = x * x - y * y + column / 20, 2 * x * y + row / 20, steps + 1
      end
      escaped = escaped + steps
    end
  end
  local composite, primes = {}, 0
  for n = 1, 20000 do composite[n] = false end
  for n = 2, #composite do
    if not composite[n] then
      primes = primes + math.floor(math.sqrt(n))
      for multiple = n * n, #composite, n do composite[multiple] = true end
    end
  end
  return escaped + primes
end

local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({x = x, y = y}, Vector) end
function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector:scaled(by) return vector(self.x * by, self.y * by) end

local function objects()
  local position, velocity = vector(100, 0), vector(0, 3)
  for _ = 1, 3000 do
    velocity = velocity + position:scaled(-0.001)
    position = position + velocity
  end
  local function insert(node, key)
    if not node then return {key = key} end
    local side = key < node.key and "left" or "right"
    node[side] = insert(node[side], key)
    return node
  end
  local function depth(node) return node and 1 + math.max(depth(node.left), depth(node.right)) or 0 end
  local root
  for _ = 1, 1500 do root = insert(root, below(100000)) end
  return math.floor(position.x) + depth(root)
end

local function text()
  local words = {}
  for i = 1, 2500 do
    words[i] = string.char(97 + below(26), 97 + below(4)):rep(1 + below(3)) .. below(5)
  end
  local page, counts, ranked = table.concat(words, " "), {}, {}
  for word in page:gmatch("%a+") do counts[word] = (counts[word] or 0) + 1 end
  for word in pairs(counts) do ranked[#ranked + 1] = word end
  table.sort(ranked, function(a, b) return counts[a] > counts[b] or counts[a] == counts[b] and a < b end)
  local swapped, changes = page:gsub("(%a)(%d)", "%2%1")
  local line = string.format("%s %5.2f %q", ranked[1]:upper(), changes / 7, swapped:sub(1, 20))
  return string.unpack("<i4", line) + #line + #ranked + utf8.len(swapped:reverse())
end

local function control()
  local sum = 0
  for value in coroutine.wrap(function() for i = 1, 4000 do coroutine.yield(i * i) end end) do
    local ok, result = pcall(function() return value % 9 == 0 and error({code = value}) or value end)
    sum = sum + (ok and result or -result.code)
  end
  return sum
end

local function compile()
  local lines = {"local t, n = {}, 0"}
  for i = 1, 250 do
    local template = "for i = 1, %d do if n %% 3 == 0 then t.f%d = i else n = n + %d end n = n + 1 end"
    lines[#lines + 1] = template:format(below(4), i, below(1000))
  end
  local chunk = assert(load(table.concat(lines, "\n") .. " return n"))
  return load(string.dump(chunk))()
end

for index, part in ipairs({calls, numerics, objects, text, control, compile}) do
  local digest = 0
  for _ = 1, size do digest = (digest * 31 + part()) & 0xffffffffffff end
  print(index, digest)
end

-- A function through samples at uneven times, and an estimate of how well they determine it.
local ORDERS = { 4, 6, 8, 10, 2 } -- samples in a local polynomial
local MAX_TRIALS = 400
local FEWEST_TRIALS = 16 -- with fewer, noise cannot be told from shape
local UNKNOWN_ACCURACY, WORST_ACCURACY = 1e-3, 0.2

---Lagrange's polynomial through the samples first .. last but `omitted`, at t.
---@param times number[]
---@param values number[]
---@param first integer
---@param last integer
---@param t number
---@param omitted? integer
---@return number
local function polynomial(times, values, first, last, t, omitted)
  local sum = 0.0
  for i = first, last do
    if i ~= omitted then
      local term, own = values[i], times[i]
      for j = first, last do
        if j ~= i and j ~= omitted then
          term = term * ((t - times[j]) / (own - times[j]))
        end
      end
      sum = sum + term
    end
  end
  return sum
end

---@param values number[]
---@return integer[] trials some of the inner samples at which the signal is on
---@return number peak
local function choose_trials(values)
  local peak, strong, trials = 0, {}, {}
  for _, value in ipairs(values) do
    peak = math.max(peak, math.abs(value))
  end
  for i = 2, #values - 1 do
    strong[#strong + 1] = math.abs(values[i]) > 0.05 * peak and i or nil
  end
  for k = 1, #strong, #strong // MAX_TRIALS + 1 do
    trials[#trials + 1] = strong[k]
  end
  return trials, peak
end

---How far samples lie from the polynomial through their neighbours. It is twice the 90th percentile, which is
---about the peak of noise, and which a few corners do not raise.
---@param times number[]
---@param values number[]
---@param trials integer[]
---@param order integer
---@return number
local function misfit(times, values, trials, order)
  local misses = {}
  for k, i in ipairs(trials) do
    local first = math.max(1, math.min(i - order // 2, #times - order))
    local miss = math.abs(polynomial(times, values, first, first + order, times[i], i) - values[i])
    misses[k] = miss == miss and miss or math.huge
  end
  table.sort(misses)
  return 2 * misses[math.ceil(0.9 * #misses)]
end

---Takes the order that best predicts samples left out, but prefers a smooth one to straight lines.
---@param times number[]
---@param values number[]
---@return integer order, number accuracy
local function choose_order(times, values)
  local trials, peak = choose_trials(values)
  if #trials < FEWEST_TRIALS then
    return math.min(4, #times), UNKNOWN_ACCURACY
  end
  local best, least, gain = 2, math.huge, 1
  for _, order in ipairs(ORDERS) do
    local miss = misfit(times, values, trials, order)
    if miss < (order == 2 and 0.3 or 0.9) * least then
      best, least, gain = order, miss, least / miss
    end
  end
  -- Where the highest order still gains, the samples are sparse rather than noisy. Leaving one out then overstates
  -- the error between them about tenfold.
  least = best == 10 and gain > 1.4 and least / 5 or least
  return best, math.min(least / peak, WORST_ACCURACY)
end

---@param times number[] ascending
---@param values number[]
---@return fun(t: number): number trace zero outside the samples
---@return number accuracy relative to the peak
return function(times, values)
  local order, accuracy = choose_order(times, values)
  local count = #times
  local function trace(t)
    if t < times[1] or t > times[count] then
      return 0.0
    end
    local low, high = 1, count
    while high - low > 1 do
      local middle = (low + high) // 2
      if t < times[middle] then
        high = middle
      else
        low = middle
      end
    end
    local first = math.max(1, math.min(high - order // 2, count - order + 1))
    return polynomial(times, values, first, first + order - 1, t)
  end
  return trace, accuracy
end

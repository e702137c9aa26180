-- Every number that a monitor returns lies within its `error`, and within its tolerance unless it warns.
local trials = require "monitor_trials"

describe("the monitors", function()
  for kind, seeds in pairs { plane = 40, dipole = 6 } do
    it(("are right or warn, for random spheres under a %s"):format(kind), function()
      trials.assert_sound(kind, 1, seeds)
    end)
  end
end)

-- Adds up TAP logs, each ending in its program's exit status, and shows those that hold a failure.
local passed, failed, skipped = 0, 0, 0

for _, path in ipairs(arg) do
  local good, bad, status, remarks = 0, 0, nil, {}
  for line in io.lines(path) do
    if line:find "^ok %d+.*# SKIP" or line:find "^not ok %d+ # SKIP" then
      skipped = skipped + 1
    elseif line:find "^ok %d" then
      good = good + 1
    else
      bad = bad + (line:find "^not ok %d" and 1 or 0)
      status = line:match "^exit status (%d+)$"
      remarks[#remarks + 1] = line
    end
  end
  if bad == 0 and (status ~= "0" or good == 0) then
    bad = 1 -- a crash, a leak, or no test at all
  end
  if bad > 0 then
    print(("==== %s\n%s\n"):format(path, table.concat(remarks, "\n")))
  end
  passed, failed = passed + good, failed + bad
end

print(("%d passed, %d failed%s"):format(passed, failed, skipped > 0 and (", %d skipped"):format(skipped) or ""))
os.exit(failed == 0 and passed > 0)

-- cloakwave --help, from the table of commands and options.
local arguments = require "cloakwave.internal.cli.arguments"

---@return integer status
return function()
  print "Usage: cloakwave COMMAND OPERAND [OPTION]..."
  print "Electromagnetic waves round cloaks, spheres and bodies of revolution."
  for _, command in ipairs(arguments.COMMANDS) do
    print(("\ncloakwave %s %s\n  %s"):format(command.name, command.operand, command.help))
    for _, name in ipairs(command.options) do
      local option = arguments.OPTIONS[name]
      print(("    --%-18s %s"):format(name .. " " .. (option.value or ""), option.help))
    end
  end
  print "\ncloakwave --help\ncloakwave --version"
  print "\nExit status: 0 done, 1 the scene or the run failed, 2 wrong usage."
  print "A scene is a Lua program, and runs with your rights. See 'man cloakwave'."
  return 0
end

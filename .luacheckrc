std = "lua54"
max_line_length = 120
self = false
files["tests/lua"] = { std = "+busted" }
files["tests/data"] = { max_line_length = false }

function shell(command) os.execute(command) end
function report(text) print(text) end

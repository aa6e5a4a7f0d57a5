-- Its `report` is not that of the script beside it.
function report(text) os.execute(text) end
report("ls")

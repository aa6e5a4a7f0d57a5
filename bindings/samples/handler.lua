-- The built-in rules of `flows` know the first sink, and not the second.
function ping()
  os.execute("ping -c 1 " .. luci.http.formvalue("host"))
end

function trace()
  vendor.shell(luci.http.formvalue("host"))
end

description: |
  A thermometer and hygrometer for native_sim. Fetch number n, counted from 0, gives

    ambient-temp  20 + (n mod 1000) / 100
    humidity      40 + (n mod 500) / 10

  The fetches that --sensor-fail names fail with -EIO, and still count.

compatible: 'cistern,emulated-sensor'

include: sensor-device.yaml

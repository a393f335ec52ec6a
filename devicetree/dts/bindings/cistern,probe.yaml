description: |
  The channels that Cistern samples: one child for each, in the order of the children.

    probe {
      compatible = "cistern,probe";

      humidity {
        sensor = <&sht4x>;
        channel = "humidity";
        unit = "%RH";
        decimals = <1>;
      };
    };

compatible: 'cistern,probe'

include: base.yaml

child-binding:
  description: One channel of a reading.
  properties:
    sensor:
      type: phandle
      required: true
      description: A sensor device. It is fetched once a sample, however many channels name it.
    channel:
      type: string
      required: true
      description: |
        A member of enum sensor_channel in lower case and without its prefix, such as
        "ambient-temp" for SENSOR_CHAN_AMBIENT_TEMP.
    channel-name:
      type: string
      description: |
        The name that the policy and the collector see; by default, the node's name. Up to 31 of
        A-Z a-z 0-9 . _ -, starting with a letter or digit.
    unit:
      type: string
      description: |
        A SenML unit such as "Cel". It labels the value that the sensor API gives, and converts
        nothing.
    decimals:
      type: int
      required: true
      enum: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
      description: |
        The decimal places kept. A value is a 32-bit count of 10^-decimals, and is missing if it
        does not fit.

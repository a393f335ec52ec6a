description: |
  A file that holds the journal, when the node is chosen as cistern,journal.

    journal_file: journal-file {
      compatible = "cistern,journal-file";
      path = "/SD:/JOURNAL.BIN";
      size = <0x100000>;
      mount-fat;
      disk-name = "SD";
    };

compatible: 'cistern,journal-file'

include: base.yaml

properties:
  path:
    type: string
    required: true
    description: The file, with its mount point. Its folder must exist.
  size:
    type: int
    required: true
    description: |
      In bytes: a multiple of 4096, from 8 KiB to 1 GiB. A shorter file is extended, as far as the
      volume has room. A longer one is used whole.
  mount-fat:
    type: boolean
    description: |
      Cistern mounts the disk as FAT or exFAT, at "/NAME:", and again after each failure. It never
      formats it. Without this, the application or the fstab mounts the file system.
  disk-name:
    type: string
    default: 'SD'
    description: The disk for mount-fat. The default is the name that FatFs has for an SD card.

"""A node's transport over NATS. It assumes no more of the servers than this:

- A message can have 1 MiB. Letters and entries are smaller, and assets travel in pieces.
- A publish that times out may have been stored. So an action is in the journal before its entry
  leaves, and counts if that shows up.
- Any replica may answer a direct get, and may lag. So the leader says where the ledger ends, and
  supplies what a replica lacks.
"""

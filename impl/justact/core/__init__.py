"""Pure: judging an action, the rules of the ledger, and what an agent knows."""

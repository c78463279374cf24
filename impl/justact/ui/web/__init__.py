"""The steward's page, which acts as one agent."""

"""Today beside one proposal, with one verdict that a stakeholder can act on."""

"""Living with a plan: repair, fence, steadiness, promises, scenarios and the rolling horizon."""

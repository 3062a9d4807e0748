"""Driving a leg, and deciding which legs to drive: by the plan, with recourse, or by a policy."""

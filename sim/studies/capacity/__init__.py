"""`capacity`: the equipment that a station needs."""

"""Struct arrays, exact predicates and the classic algorithms on points and segments."""

"""HiGHS: single calls, the adapter for linear programs, and its branch and bound."""

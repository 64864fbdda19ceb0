"""The theses' claims, one folder a thesis, and the engine that judges them."""

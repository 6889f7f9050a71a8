"""From the exports of a whole corridor to its working stations, by the quarter hour."""

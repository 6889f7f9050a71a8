"""What a visitor types and pastes. The browser sends the text, and these read it."""

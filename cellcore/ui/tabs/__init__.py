"""What each model page shows under its main picture."""

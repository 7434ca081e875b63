"""Responses as tables and charts. Nothing here knows more than the response does."""

"""Technicians' notes: their words, symptoms, missing codes and emerging phrases."""

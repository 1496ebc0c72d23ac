"""Results as tables, sentences, pictures and documents."""

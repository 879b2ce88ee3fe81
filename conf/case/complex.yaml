name: complex

"""The Processing algorithms. Their names, parameters and outputs are public: models and scripts use them."""

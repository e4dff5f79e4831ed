"""A fishery beside water hyacinth (Mpele, Nkansah-Gyekye and Makinde 2014). See docs/explanation/fishery.md."""

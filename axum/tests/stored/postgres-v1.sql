INSERT INTO sealwax_items (key, value, summary, kept_until, in_group, in_share, bytes) VALUES
    ('replay:v2:a', '', NULL, 4102444800000, NULL, NULL, 0),
    ('session:v2:a', 'long', 'short', 4102444800000, 'group:session:v2:g',
        'share:session:v1:fd834411077133aa771d847208eeb1e1cc0681861283f295651ca1ca16e83f80', 9);

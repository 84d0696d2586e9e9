-- ISO 3166's own forms of names, such as "Congo, Democratic Republic of the".

-- The list of countries is the same at every revision, so this makes no revision. An empty
-- database has no rows to change: `init` writes them from registry/data/countries.csv.
ALTER TABLE catalog.country DISABLE TRIGGER keep_history, DISABLE TRIGGER open_revision;

UPDATE catalog.country SET spellings = spellings || more.added::text[]
FROM (VALUES
    ('AE', '{unitedarabemiratesthe}'),
    ('CC', '{cocoskeelingislandsthe}'),
    ('CD', '{congodemocraticrepublicofthe, congothedemocraticrepublicofthe}'),
    ('CF', '{centralafricanrepublicthe}'),
    ('CG', '{congothe, congorepublicofthe}'),
    ('CK', '{cookislandsthe}'),
    ('DO', '{dominicanrepublicthe}'),
    ('FK', '{falklandislandsthemalvinas}'),
    ('FO', '{faroeislandsthe}'),
    ('GB', '{unitedkingdomofgreatbritainandnorthernirelandthe}'),
    ('IO', '{britishindianoceanterritorythe}'),
    ('KM', '{comorosthe}'),
    ('KP', '{koreathedemocraticpeoplesrepublicof, koreanorth}'),
    ('KR', '{koreatherepublicof, koreasouth}'),
    ('KY', '{caymanislandsthe}'),
    ('LA', '{laopeoplesdemocraticrepublicthe}'),
    ('MD', '{moldovatherepublicof}'),
    ('MH', '{marshallislandsthe}'),
    ('MK', '{macedoniatheformeryugoslavrepublicof, macedoniarepublicof}'),
    ('MP', '{northernmarianaislandsthe}'),
    ('NE', '{nigerthe}'),
    ('NL', '{netherlandsthe}'),
    ('PH', '{philippinesthe}'),
    ('PS', '{palestinianterritoryoccupied}'),
    ('RU', '{russianfederationthe}'),
    ('SD', '{sudanthe}'),
    ('SY', '{syrianarabrepublicthe}'),
    ('TC', '{turksandcaicosislandsthe}'),
    ('TF', '{frenchsouthernterritoriesthe}'),
    ('TZ', '{tanzaniatheunitedrepublicof}'),
    ('UM', '{unitedstatesminoroutlyingislandsthe}'),
    ('US', '{unitedstatesofamericathe}'),
    ('VA', '{holyseethe}'),
    ('VG', '{virginislandsbritish}')
) AS more (country, added)
WHERE code = more.country;

ALTER TABLE catalog.country ENABLE TRIGGER keep_history, ENABLE TRIGGER open_revision;

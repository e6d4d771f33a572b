//! Which character each code of a font draws, so that a message can quote typeset text.
//!
//! A TFM file does not say. LaTeX names each font after its encoding, as in
//! `\T1/cmr/m/n/10`; otherwise the name of the file is the best guide.

use super::Font;

/// The characters in rows of 32, with U+FFFD where there is none to show.
#[derive(Clone, Copy)]
pub struct Repertoire(&'static [&'static str]);

/// The start of a file's name, and the encoding of such fonts. The first that fits
/// counts.
const BY_FILE_NAME: [(&str, &str); 12] = [
    ("cmmi", "OML"),
    ("cmsy", "OMS"),
    ("cmbsy", "OMS"),
    ("cmex", "OMX"),
    ("cm", "OT1"),
    ("cs", "IL2"),
    ("pl", "OT4"),
    ("ec", "T1"),
    ("tc", "TS1"),
    ("la", "T2A"),
    ("wncy", "OT2"),
    ("gr", "LGR"),
];
/// The same by the end of the name, for PostScript fonts.
const BY_SUFFIX: [(&str, &str); 4] = [("7t", "OT1"), ("8t", "T1"), ("8c", "TS1"), ("8y", "LY1")];

impl Repertoire {
    /// `identifier` is the name of the control sequence that selects the font.
    pub fn of(font: &Font, identifier: &[u8]) -> Self {
        let file_name = String::from_utf8_lossy(&font.name);
        let identifier = String::from_utf8_lossy(identifier);

        let by_latex = identifier.split_once('/').map(|(encoding, _)| encoding);
        let by_suffix = BY_SUFFIX.iter().find(|row| file_name.ends_with(row.0));
        let by_start = BY_FILE_NAME.iter().find(|row| file_name.starts_with(row.0));
        let encoding = by_latex.or(by_suffix.or(by_start).map(|row| row.1));

        let is_typewriter = font.space().stretch.is_zero() && !font.space().width.is_zero();
        match encoding {
            Some("OT1") if is_typewriter => Self(TYPEWRITER),
            _ => {
                let known = ENCODINGS.iter().find(|row| Some(row.0) == encoding);
                Self(known.map_or(UNKNOWN, |row| row.1))
            }
        }
    }

    pub fn character(self, code: u8) -> Option<char> {
        let row = self.0.get(usize::from(code / 32))?;
        let character = row.chars().nth(usize::from(code % 32))?;
        (character != char::REPLACEMENT_CHARACTER).then_some(character)
    }
}

const LATIN_ACCENTS: &str = "`´ˆ˜¨˝˚ˇ˘¯˙¸˛‚‹›“”„«»–—��ıȷﬀﬁﬂﬃﬄ";
const CYRILLIC_ACCENTS: &str = "`´ˆ˜¨˝˚ˇ˘¯˙¸˛Ӏ⟨⟩“”���–—��ıȷﬀﬁﬂﬃﬄ";
const ASCII_SIGNS: &str = " !\"#$%&'()*+,-./0123456789:;<=>?";
const ASCII_CAPITALS: &str = r"@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_";
const ASCII_LETTERS: &str = "`abcdefghijklmnopqrstuvwxyz{|}~-";
const KNUTH_ACCENTS: &str = "ΓΔΘΛΞΠΣΥΦΨΩﬀﬁﬂﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ";
const KNUTH_SIGNS: &str = "�!”#$%&'()*+,-./0123456789:;¡=¿?";
const KNUTH_CAPITALS: &str = "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[“]ˆ˙";
const KNUTH_LETTERS: &str = "`abcdefghijklmnopqrstuvwxyz–—˝˜¨";
const RUSSIAN_CAPITALS: &str = "АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ";
const RUSSIAN_LETTERS: &str = "абвгдежзийклмнопрстуфхцчшщъыьэюя";

const UNKNOWN: &[&str] = &["", ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS];
const TYPEWRITER: &[&str] = &[
    "ΓΔΘΛΞΠΣΥΦΨΩ↑↓'¡¿ıȷ`´ˇ˘¯˚¸ßæœøÆŒØ",
    ASCII_SIGNS,
    ASCII_CAPITALS,
    "`abcdefghijklmnopqrstuvwxyz{|}~¨",
];

/// By LaTeX's names.
#[rustfmt::skip]
const ENCODINGS: &[(&str, &[&str])] = &[
    ("OT1", &[
        KNUTH_ACCENTS, KNUTH_SIGNS, KNUTH_CAPITALS, KNUTH_LETTERS,
    ]),
    ("T1", &[
        LATIN_ACCENTS, ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "ĂĄĆČĎĚĘĞĹĽŁŃŇŊŐŔŘŚŠŞŤŢŰŮŸŹŽŻĲİđ§",
        "ăąćčďěęğĺľłńňŋőŕřśšşťţűůÿźžżĳ¡¿£",
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖŒØÙÚÛÜÝÞẞ",
        "àáâãäåæçèéêëìíîïðñòóôõöœøùúûüýþß",
    ]),
    ("TS1", &[
        "������������������������←→������",
        "����$��'��*�,=.⁄0123456789��⟨−⟩�",
        "�������������℧�◯�������Ω���⟦�⟧↑↓",
        "`�������������♪���������������~=",
        "˘ˇ˝�†‡‖‰•℃��ƒ₡₩₦�₱₤℞‽�₫™‱�฿№⁒℮◦℠",
        "��¢£¤¥¦§¨©ª�¬℗®¯°±²³´µ¶·※¹º�¼½¾€",
        "����������������������×���������",
        "����������������������÷���������",
    ]),
    ("T2A", &[
        CYRILLIC_ACCENTS, ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "ҐҒЂЋҺҖҘЉЇҚҠҜӔҢҤЅӨҪЎҮҰҲЏҸҶЄӘЊЁ№¤§",
        "ґғђћһҗҙљїқҡҝӕңҥѕөҫўүұҳџҹҷєәњё„«»",
        RUSSIAN_CAPITALS, RUSSIAN_LETTERS,
    ]),
    ("T2B", &[
        CYRILLIC_ACCENTS, ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "ӺҒӶҔҺҖ�ӠЉҚӅӃ�ҢҤӇӨ�ЎҮӾҲӼӋҶЊӘ�Ё№¤§",
        "ӻғӷҕһҗ�ӡљқӆӄ�ңҥӈө�ўүӿҳӽӌҷњә�ё„«»",
        RUSSIAN_CAPITALS, RUSSIAN_LETTERS,
    ]),
    ("T2C", &[
        CYRILLIC_ACCENTS, ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "ҦҴҬҔҺ�ҎӠӍҚӅҞ�Ң�ӇӨҼҾҌ�ҲЏҨҶ�Ә�Ё№¤§",
        "ҧҵҭҕһ�ҏӡӎқӆҟ�ң�ӈөҽҿҍ�ҳџҩҷ�ә�ё„«»",
        RUSSIAN_CAPITALS, RUSSIAN_LETTERS,
    ]),
    ("X2", &[
        CYRILLIC_ACCENTS, ASCII_SIGNS,
        r"@ӔЂЋҼҾҜҞӅІЈЉӍЊҨҦPQҬЅҴЏҸWѢѪѴ[\]^_",
        "`ӕђћҽҿҝҟӆіјљӎњҩҧpqҭѕҵџҹwѣѫѵ{|}˜�",
        "ҐҒӶҔҺҖҘӠЇҚҠӃ�ҢҤӇӨҪЎҮҰҲӼӋҶЄӘ�Ё№¤§",
        "ґғӷҕһҗҙӡїқҡӄ�ңҥӈөҫўүұҳӽӌҷєә�ё„«»",
        RUSSIAN_CAPITALS, RUSSIAN_LETTERS,
    ]),
    ("OT2", &[
        "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя",
        "¨!”Ѣ$%´'()*ѣ,-./0123456789:;«ı»?",
        "˘АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ[“]ЬЪ",
        "`абцдефгхијклмнопчрстувщшыз–—№ьъ",
    ]),
    ("OT4", &[
        KNUTH_ACCENTS, KNUTH_SIGNS, KNUTH_CAPITALS, KNUTH_LETTERS,
        "�ĄĆ���Ę���ŁŃ�����Ś�������Ź�Ż����",
        "�ąć���ę���łń��«»�ś�������ź�ż����",
        "�������������������Ó������������",
        "�������������������ó�����������„",
    ]),
    ("IL2", &[
        KNUTH_ACCENTS, KNUTH_SIGNS, KNUTH_CAPITALS, KNUTH_LETTERS,
        "������������������������À�������",
        "�����Ľ���Š�Ť��Ž������ľ��àš�ť��ž�",
        "ŔÁ��ÄĹ��ČÉ��ĚÍ�Ď��ŇÓÔ�Ö�ŘŮÚ�ÜÝ��",
        "ŕá��äĺ��čé��ěí�ď��ňóô�ö�řůú�üý„“",
    ]),
    ("QX", &[
        "αΔβδπΠΣµ…�Ωﬀﬁﬂﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ",
        KNUTH_SIGNS, KNUTH_CAPITALS, KNUTH_LETTERS,
        "€ĄĆ���ĘĮ��ŁŃ˜ˆ�†‡ŚŠŞ°Ţ�ŲŸŹŽŻ���§",
        "�ąć®�÷ęį�×łń±�«»¶śšş•ţ�ųÿźžż�·��",
        "ÀÁÂÃÄ��ÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ¤‰ÙÚÛÜÝÞ�",
        "àáâãäå�çèéêëìíîïðñòóôõö��ùúûüýþ„",
    ]),
    ("T5", &[
        "`´ˆ˜¨�˚ˇ˘¯˙��‚‹›“”„«»–—��ıỶỷỴỵĐđ",
        ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "ÀÁÃẢẠÂẦẤẪẨẬĂẰẮẴẲẶÈÉẼẺẸÊỀẾỄỂỆÌÍĨỈ",
        "àáãảạâầấẫẩậăằắẵẳặèéẽẻẹêềếễểệìíĩỉ",
        "ỊÒÓÕỎỌÔỒỐỖỔỘƠỜỚỠỞỢÙÚŨỦỤƯỪỨỮỬỰỲÝỸ",
        "ịòóõỏọôồốỗổộơờớỡởợùúũủụưừứữửựỳýỹ",
    ]),
    ("L7x", &[
        LATIN_ACCENTS, ASCII_SIGNS, ASCII_CAPITALS, ASCII_LETTERS,
        "€��ƒ�…†‡�‰��Œ��������•���™��œ���",
        "��¢£¤�¦§Ø©Ŗ���®Æ°����µ¶·ø�ŗ»�½¾æ",
        "ĄĮĀĆÄÅĘĒČÉŹĖĢĶĪĻŠŃŅÓŌÕÖ�ŲŁŚŪÜŻŽß",
        "ąįāćäåęēčéźėģķīļšńņóōõö�ųłśūüżž�",
    ]),
    ("LY1", &[
        "�€��⁄˙˝˛ﬂ��ﬀﬁ�ﬃﬄıȷ`´ˇ˘¯˚¸ßæœøÆŒØ",
        ASCII_SIGNS, ASCII_CAPITALS,
        "`abcdefghijklmnopqrstuvwxyz{|}~¨",
        "Ł'‚ƒ„…†‡ˆ‰Š‹ŒŽ^−ł‘’“”•–—˜™š›œž~Ÿ",
        " ¡¢£¤¥¦§¨©ª«¬-®¯°±²³´µ¶·¸¹º»¼½¾¿",
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß",
        "àáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ",
    ]),
    ("LGR", &[
        "–�����ϛϛιᾼῌῼΑΫαϋˏˎϟϙ�ϘϚϠ€‰əϡ‘’˘¯",
        "῁!¨΅῭%·΄()*+,-./0123456789:·῾=᾿;",
        "῟ΑΒ῝ΔΕΦΓΗΙΘΚΛΜΝΟΠΧΡΣΤΥ῞ΩΞΨΖ[῏]῎῍",
        "`αβςδεφγηιθκλμνοπχρστυ�ωξψζ«ͺ»῀—",
        "ὰἁἀἃᾲᾁᾀᾃάἅἄἂᾴᾅᾄᾂᾶἇἆϝᾷᾇᾆ�ὴἡἠ�ῂᾑᾐ�",
        "ήἥἤἣῄᾕᾔᾓῆἧἦἢῇᾗᾖᾒὼὡὠὣῲᾡᾠᾣώὥὤὢῴᾥᾤᾢ",
        "ῶὧὦϜῷᾧᾦ�ὶἱἰἳὺὑὐὓίἵἴἲύὕὔὒῖἷἶΪῦὗὖΫ",
        "ὲἑἐἓὸὁὀὃέἕἔἒόὅὄὂϊῒΐῗϋῢΰῧᾳῃῳῥῤ�ʹ͵",
    ]),
    ("OML", &[
        "ΓΔΘΛΞΠΣΥΦΨΩαβγδϵζηθικλμνξπρστυϕχ",
        "ψωεϑϖϱςφ↼↽⇀⇁��▷◁0123456789.,</>⋆",
        "∂ABCDEFGHIJKLMNOPQRSTUVWXYZ♭♮♯⌣⌢",
        "ℓabcdefghijklmnopqrstuvwxyzıȷ℘��",
    ]),
    ("OMS", &[
        "−·×∗÷⋄±∓⊕⊖⊗⊘⊙◯∘•≍≡⊆⊇≤≥⪯⪰∼≈⊂⊃≪≫≺≻",
        "←→↑↓↔↗↘≃⇐⇒⇑⇓⇔↖↙∝′∞∈∋△▽/�∀∃¬∅ℜℑ⊤⊥",
        "ℵABCDEFGHIJKLMNOPQRSTUVWXYZ∪∩⊎∧∨",
        r"⊢⊣⌊⌋⌈⌉{}⟨⟩|‖↕⇕\≀√⨿∇∫⊔⊓⊑⊒§†‡¶♣♢♡♠",
    ]),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_full() {
        for (name, rows) in ENCODINGS {
            assert!(rows.iter().all(|row| row.chars().count() == 32), "{name}");
        }
    }
}

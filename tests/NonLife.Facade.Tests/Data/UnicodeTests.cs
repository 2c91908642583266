using System.Globalization;
using System.Text;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Our normalisation against ICU's, which the runtime uses where it has it.</summary>
public static class UnicodeTests
{
    private static readonly string[] Listed =
    [
        .. File.ReadLines(Path.Combine(Repository.Root, "src/NonLife.Data/Cells/UnicodeForms.txt"))
            .Where(line => line[0] != '#')
            .Select(line =>
                char.ConvertFromUtf32(int.Parse(line.Split(' ')[0], NumberStyles.HexNumber, CultureInfo.InvariantCulture))
            ),
    ];

    [Test]
    public static void Each_character_and_random_runs_of_them_have_the_forms_that_ICU_gives()
    {
        // An ICU from before Unicode 15 lacks some of the characters.
        if ("\U0001e030".Normalize(NormalizationForm.FormKC) != "\u0430")
        {
            throw new SkipException("it needs ICU 72 or later");
        }

        var random = new Random(1);
        string[] common =
        [
            .. "aeoAu1 €’−\u00a0\u202f\u0300\u0301\u0302\u0308\u0323\u0327\u1100\u1161\u11a8\uac00\uac01".Select(sign =>
                $"{sign}"
            ),
        ];
        string[] letters =
        [
            .. Listed,
            .. Enumerable
                .Range(0, 0x2000)
                .Select(char.ConvertFromUtf32)
                .Where(letter => letter[0] < 0x530 || letter[0] >= 0x1e00),
        ];
        var runs = Enumerable
            .Range(0, 20_000)
            .Select(_ =>
                string.Concat(Enumerable.Range(0, 5).Select(_ => random.GetItems(random.Next(3) == 0 ? letters : common, 1)[0]))
            );
        Assert.All([.. letters, .. letters.Select(letter => letter.Normalize(NormalizationForm.FormD)), .. runs], text =>
            Assert.Equal(
                (text.Normalize(NormalizationForm.FormC), text.Normalize(NormalizationForm.FormKC)),
                (UnicodeForms.Composed(text), UnicodeForms.Compatible(text))
            )
        );
    }
}

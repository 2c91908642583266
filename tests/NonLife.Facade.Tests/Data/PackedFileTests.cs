using System.IO.Compression;
using System.Text;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Tables within gzip and zip files.</summary>
public static class PackedFileTests
{
    private static readonly byte[] Claims = File.ReadAllBytes(Samples.ClaimsPath);

    [Test]
    public static void A_packed_table_reads_as_the_plain_one()
    {
        byte[][] forms =
        [
            Gzip(Claims),
            [.. Gzip(Claims[..5000]), .. Gzip(Claims[5000..])],
            Zip(("claims.csv", Claims), ("__MACOSX/._claims.csv", [0])),
        ];
        Assert.All(forms, bytes =>
        {
            Assert.Equal(Samples.Claims.GetNumbers("loss"), Table.Read(new MemoryStream(bytes)).GetNumbers("loss"));
            Assert.Equal(Samples.Claims.GetDates("reported"), Table.Read(FormatTests.Piped(bytes)).GetDates("reported"));
        });
    }

    [Test]
    public static void A_gzip_file_that_is_cut_anywhere_is_refused()
    {
        var whole = Gzip(Encoding.UTF8.GetBytes("n\n" + string.Concat(Enumerable.Range(0, 200).Select(k => $"{k * k}\n"))));
        Assert.All(Enumerable.Range(3, whole.Length - 3), length =>
            Assert.Contains(
                "gzip file cannot be read",
                Assert.Throws<InputException>(() => Table.Read(new MemoryStream(whole[..length]))).Message
            )
        );
    }

    [Test]
    public static void A_zipped_file_must_match_its_checksum()
    {
        var bytes = Zip(("a.csv", "n\n1234\n"u8.ToArray()));
        bytes[bytes.AsSpan().IndexOf("1234"u8)] = (byte)'9';
        Assert.Contains("checksum", Assert.Throws<InputException>(() => Table.Read(new MemoryStream(bytes))).Message);
    }

    [Test]
    public static void One_of_several_tables_is_named_and_never_guessed()
    {
        using var folder = new Folder();
        File.WriteAllBytes(folder["a.zip"], Zip(("2023.csv", "n\n1\n"u8.ToArray()), ("new/2024.csv", "n\n2\n"u8.ToArray())));
        Assert.Contains("'2023.csv', 'new/2024.csv'", Assert.Throws<InputException>(() => Table.Read(folder["a.zip"])).Message);
        Assert.Equal([2], Table.Read(folder["a.zip#2024.csv"]).GetNumbers("n"));
        var only = Table.Read(new MemoryStream(Zip(("README.txt", "Claims"u8.ToArray()), ("a.csv", "n\n3\n"u8.ToArray()))));
        Assert.Equal([3], only.GetNumbers("n"));
        Assert.Contains("'a.csv' is read", only.Notes[0]);
    }

    [Test]
    public static void What_unpacks_past_the_limit_is_refused()
    {
        var blanks = new byte[140_000_000];
        Array.Fill(blanks, (byte)' ');
        for (var place = 0; place < blanks.Length; place += 1000)
        {
            "n\n"u8[(place == 0 ? 0 : 1)..].CopyTo(blanks.AsSpan(place));
        }

        Assert.Contains("unpacked", Assert.Throws<InputException>(() => Table.Read(new MemoryStream(Gzip(blanks)))).Message);
        Assert.Contains(
            "within an archive",
            Assert.Throws<InputException>(() => Table.Read(new MemoryStream(Gzip(Gzip(Claims))))).Message
        );
    }

    [Test("xl/workbook.bin", "xlsb")]
    [Test("mimetype", "ods")]
    public static void Another_kind_of_zip_file_is_named(string part, string kind) =>
        Assert.Contains(kind, Assert.Throws<InputException>(() => Table.Read(new MemoryStream(Zip((part, [1]))))).Message);

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    private static byte[] Zip(params (string Name, byte[] Bytes)[] files)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var (name, bytes) in files)
            {
                using var entry = archive
                    .CreateEntry(name, bytes.Length < 100 ? CompressionLevel.NoCompression : CompressionLevel.Optimal)
                    .Open();
                entry.Write(bytes);
            }
        }

        return packed.ToArray();
    }
}

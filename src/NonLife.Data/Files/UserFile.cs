using System.Text;

namespace NonLife.Data;

/// <summary>Reads and writes users' files, with errors in their terms.</summary>
internal static class UserFile
{
    /// <summary>Windows and macOS take two names that differ only in case for one file.</summary>
    public static StringComparer PathComparer =>
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    public static T Read<T>(string path, Func<Stream, T> read) => Guarded(path, "read", () =>
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            return read(stream);
        });

    /// <summary>Reads JSON in UTF-8, or in what a byte-order mark names. Bytes that are neither are an error, and are never replaced.</summary>
    public static string ReadJson(string path) => Read(path, stream => ReadJson(stream, path));

    /// <summary>The same for the rest of a stream, which is left open.</summary>
    public static string ReadJson(Stream stream, string source)
    {
        ArgumentNullException.ThrowIfNull(stream);
        InputException Refuse(string problem) => new($"{Wording.Printable(source)}: {problem}");

        // With its mark, so that the reader keeps this strict decoder for a marked file too.
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
        using var reader = new StreamReader(stream, strict, true, leaveOpen: true);
        var (text, block) = (new StringBuilder(), new char[1 << 14]);
        try
        {
            while (text.Length <= Limits.JsonLength && reader.Read(block) is > 0 and var count)
            {
                text.Append(block, 0, count);
            }
        }
        catch (DecoderFallbackException)
        {
            throw Refuse("this is not text in UTF-8, or in UTF-16 with a byte-order mark.");
        }

        return text.Length <= Limits.JsonLength
            ? text.ToString()
            : throw Refuse(Limits.Passed("the file has", Limits.JsonLength, "character"));
    }

    public static void WriteText(string path, string text) => Write(path, stream => WriteText(stream, text));

    /// <summary>Writes the text in UTF-8, and leaves the stream open.</summary>
    public static void WriteText(Stream stream, string text)
    {
        ArgumentNullException.ThrowIfNull(stream);
        stream.Write(Encoding.UTF8.GetBytes(text));
        stream.Flush();
    }

    /// <summary>Writes beside the file and then renames, so that the file is either whole or as it was.</summary>
    public static void Write(string path, Action<Stream> write) => Guarded(path, "written", () =>
        {
            if (SpecialFiles.IsDevice(path))
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return true;
            }

            var target = Resolve(path);
            var draft = DraftOf(target);
            try
            {
                using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
                {
                    if (!OperatingSystem.IsWindows() && File.Exists(target))
                    {
                        File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
                    }

                    write(stream);
                    stream.Flush(flushToDisk: true);
                }

                File.Move(draft, target, overwrite: true);
                return true;
            }
            catch (ArgumentOutOfRangeException error) when (error.ParamName == "value")
            {
                // So the runtime reports a quota on the size of files.
                throw new IOException("It is larger than this system allows.");
            }
            finally
            {
                File.Delete(draft);
            }
        });

    /// <summary>Raises now what writing the file would raise later, and leaves nothing behind.</summary>
    public static void CheckWritable(string path) => Guarded(path, "written", () =>
        {
            using var probe = SpecialFiles.IsDevice(path)
                ? null
                : File.Create(DraftOf(Resolve(path)), 1, FileOptions.DeleteOnClose);
            return true;
        });

    /// <summary>The full path, through any links.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        var target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
        return Path.GetDirectoryName(target.FullName) is { } folder
            ? Path.Combine(Resolve(folder), target.Name)
            : target.FullName;
    }

    private static string DraftOf(string target) =>
        Path.Combine(Path.GetDirectoryName(target) ?? "", $".{Path.GetRandomFileName()}.tmp");

    private static T Guarded<T>(string path, string verb, Func<T> work)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new InputException($"{Wording.Quote(path)} is not the name of a file.");
        }

        try
        {
            return Directory.Exists(path) ? throw new IOException("It is a folder.") : work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var reason = error switch
            {
                // The runtime raises this one for a missing library too.
                FileNotFoundException when !File.Exists(path) => "There is no such file.",
                DirectoryNotFoundException => "There is no such folder.",
                UnauthorizedAccessException => "Permission is denied.",
                _ => Wording.Printable(error.Message),
            };
            throw new InputException($"{Wording.Printable(path)} cannot be {verb}. {reason}");
        }
    }
}

from django.db import migrations, models

from balancing_service.encryption import decrypt, encrypt


def converted_by(convert):
    def convert_all(apps, editor):
        webhooks = apps.get_model("webhooks", "Webhook").objects
        for pk, secret, old in list(webhooks.values_list("pk", "encrypted_secret", "encrypted_old_secret")):
            webhooks.filter(pk=pk).update(encrypted_secret=convert(secret), encrypted_old_secret=old and convert(old))
        if editor.connection.vendor == "postgresql":  # A table cannot be altered while checks of its rows are due.
            editor.execute("SET CONSTRAINTS ALL IMMEDIATE")

    return convert_all


def erase_what_is_freed(apps, editor):
    if editor.connection.vendor == "sqlite":  # Or the plain text would stay in the file's free space.
        editor.execute("PRAGMA secure_delete = ON")


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial")]

    operations = [
        migrations.RunPython(erase_what_is_freed, migrations.RunPython.noop),
        migrations.RenameField("webhook", "secret", "encrypted_secret"),
        migrations.RenameField("webhook", "old_secret", "encrypted_old_secret"),
        migrations.AlterField("webhook", "encrypted_secret", models.TextField()),
        migrations.AlterField("webhook", "encrypted_old_secret", models.TextField(blank=True)),
        migrations.RunPython(converted_by(encrypt), converted_by(decrypt)),
    ]
